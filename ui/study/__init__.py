"""The study window. The core says what to run: this runs it through Processing, and shows it."""
