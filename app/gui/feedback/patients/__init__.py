"""The Patients page, and the naming of a patient's muscles."""
