// Samples analogue EMG sensors on a steady clock and prints one line for each sample:
//
//     n:17,512,498
//
// Record it with the device  text:PORT,rate=500,bits=10
// and add  kind=envelope  if the wires go to the sensors' envelope outputs.
//
// While electrodes are on a person, use a USB isolator or a laptop that runs on its battery.

const unsigned long RATE_HZ = 500;
const unsigned long BAUD = 115200;
const int PINS[] = {A0, A1};

const unsigned int CHANNELS = sizeof(PINS) / sizeof(PINS[0]);
const unsigned long PERIOD_US = 1000000UL / RATE_HZ;
const unsigned long LONGEST_LINE = 6 + 5 * CHANNELS;

static_assert(1000000UL % RATE_HZ == 0, "Choose a rate that divides a million, such as 250, 500 or 1000.");
static_assert(LONGEST_LINE * 10 * RATE_HZ <= BAUD, "The lines do not fit: raise BAUD or lower RATE_HZ.");

unsigned long due;
uint8_t counter = 0;

void setup() {
  Serial.begin(BAUD);
  due = micros();
}

void loop() {
  // Each sample is due one period after the last was due, so lateness never adds up.
  long late = (long)(micros() - due);
  if (late < 0) return;

  // A sample whose time has passed is left out, and the counter shows the gap.
  unsigned long missed = (unsigned long)late / PERIOD_US;
  counter += missed;
  due += (missed + 1) * PERIOD_US;

  int readings[CHANNELS];
  for (unsigned int k = 0; k < CHANNELS; k++) readings[k] = analogRead(PINS[k]);

  Serial.print("n:");
  Serial.print(counter++);
  for (unsigned int k = 0; k < CHANNELS; k++) {
    Serial.print(',');
    Serial.print(readings[k]);
  }
  Serial.print('\n');
}
