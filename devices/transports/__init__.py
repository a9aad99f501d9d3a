"""Serial, BLE and TCP links that carry bytes."""
