"""Real bleak over bumble's virtual link, with an imitation Myo and text board at the other end."""

import asyncio

import bleak
from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bumble.controller import Controller
from bumble.core import UUID, AdvertisingData
from bumble.device import Device, Peer
from bumble.gatt import Characteristic, CharacteristicValue, Service
from bumble.hci import Address
from bumble.host import Host
from bumble.link import LocalLink
from bumble.transport.common import AsyncPipeSink

from myocue.devices.transports.ble_link import run

HANG_UP = None  # in a script
NAME, SERVICES = (
    AdvertisingData.COMPLETE_LOCAL_NAME,
    AdvertisingData.COMPLETE_LIST_OF_128_BIT_SERVICE_CLASS_UUIDS,
)


def myo_uuid(short):
    return f"d506{short}-a904-deb9-4748-2c7f4a124842"


def _text(uuid):
    return bleak.uuids.normalize_uuid_str(uuid.to_bytes(force_128=True)[::-1].hex())


class Radio:
    """Replaces bleak's system backends. While `fault` is set, a scan raises it."""

    def __init__(self, monkeypatch):
        self.fault = None
        self.peripherals = []
        self._link = LocalLink()
        self.central = run(self._power("F0:00:00:00:00:00"), 20)
        for side, backend in (("scanner", _Scanner), ("client", _Client)):
            bound = type(backend.__name__, (backend,), {"radio": self})
            monkeypatch.setattr(bleak, f"get_platform_{side}_backend_type", lambda b=bound: (b, "bumble"))

    async def _power(self, address):
        controller = Controller(address, link=self._link, public_address=address)
        device = Device(address=Address(address), host=Host(controller, AsyncPipeSink(controller)))
        await device.power_on()
        return device

    def add(self, peripheral):
        self.peripherals.append(peripheral)
        peripheral.address = f"F0:00:00:00:00:{len(self.peripherals):02X}"
        run(peripheral.start(run(self._power(peripheral.address), 20)), 20)
        return peripheral

    def close(self):
        for peripheral in self.peripherals:
            run(peripheral.stop(), 20)


class _Scanner(BaseBleakScanner):
    def __init__(self, detection_callback, service_uuids, *_, **__):
        super().__init__(detection_callback, service_uuids)

    async def start(self):
        if self.radio.fault:
            raise self.radio.fault
        self.radio.central.on("advertisement", self._heard)
        await self.radio.central.start_scanning(active=False)

    async def stop(self):
        self.radio.central.remove_listener("advertisement", self._heard)
        await self.radio.central.stop_scanning()

    def _heard(self, advert):
        name, address = advert.data.get(NAME), advert.address.to_string(False)
        uuids = [_text(uuid) for uuid in advert.data.get(SERVICES) or []]
        data = AdvertisementData(name, {}, {}, uuids, None, advert.rssi, ())
        self.call_detection_callbacks(self.create_or_update_device(address, address, name, None, data), data)


class _Client(BaseBleakClient):
    mtu_size = 23
    is_connected = False
    pair = unpair = read_gatt_char = read_gatt_descriptor = write_gatt_descriptor = stop_notify = None

    async def connect(self, pair, **_):
        self._connection = await self.radio.central.connect(Address(self.address))
        self._connection.on("disconnection", self._dropped)
        self.is_connected, self.services = True, BleakGATTServiceCollection()
        for found in await Peer(self._connection).discover_services():
            service = BleakGATTService(found, found.handle, _text(found.uuid))
            self.services.add_service(service)
            for each in await found.discover_characteristics():
                self.services.add_characteristic(
                    BleakGATTCharacteristic(each, each.handle, _text(each.uuid), [], lambda: 20, service)
                )

    def _dropped(self, _):
        self.is_connected, self.services = False, None
        self._disconnected_callback()

    async def disconnect(self):
        if self.is_connected:
            await self._connection.disconnect()

    async def write_gatt_char(self, characteristic, data, response):
        await characteristic.obj.write_value(bytes(data), with_response=response)

    async def start_notify(self, characteristic, callback, **_):
        await characteristic.obj.subscribe(lambda data: callback(bytearray(data)))


class Peripheral:
    """Each start plays the next script: a list of (characteristic, value), pauses in seconds, or HANG_UP."""

    def __init__(self, name, service, notifying, scripts):
        self.name, self.service, self.scripts = name, service, list(scripts)
        self.characteristics = {
            uuid: Characteristic(uuid, Characteristic.Properties.NOTIFY, Characteristic.READABLE, b"")
            for uuid in notifying
        }
        self._tasks = []

    async def start(self, device):
        self.device = device
        device.add_service(Service(self.service, list(self.characteristics.values())))
        advert = AdvertisingData([(NAME, self.name.encode()), (SERVICES, UUID(self.service).to_bytes())])
        await device.start_advertising(
            auto_restart=True,
            advertising_data=bytes(advert),
            advertising_interval_min=30,
            advertising_interval_max=30,
        )

    async def stop(self):
        for task in self._tasks:
            task.cancel()
        await self.device.stop_advertising()

    def play(self, connection):
        if self.scripts:
            self._tasks.append(asyncio.ensure_future(self._play(connection, self.scripts.pop(0))))

    async def _play(self, connection, script):
        for step in script:
            if step is HANG_UP:
                await connection.disconnect()
            elif isinstance(step, float):
                await asyncio.sleep(step)
            else:
                await self.device.notify_subscribers(self.characteristics[step[0]], step[1])


class MyoBand(Peripheral):
    def __init__(self, *scripts):
        notifying = map(myo_uuid, ("0105", "0205", "0305", "0405", "0402", "0104"))
        super().__init__("Left arm", myo_uuid("0001"), notifying, scripts)
        self.commands = []
        self.characteristics["command"] = Characteristic(
            myo_uuid("0401"),
            Characteristic.Properties.WRITE,
            Characteristic.WRITEABLE,
            CharacteristicValue(write=self._command),
        )

    def _command(self, connection, value):
        self.commands.append(value.hex())
        if value[0] == 1 and value[2]:
            self.play(connection)


class TextBoard(Peripheral):
    TX = "6e400003-b5a3-f393-e0a9-e50e24dcca9e"

    def __init__(self, *scripts, service="6e400001-b5a3-f393-e0a9-e50e24dcca9e", characteristic=TX):
        super().__init__("Board", service, [characteristic], scripts)
        self.characteristics[characteristic].on("subscription", lambda link, on, _: on and self.play(link))
