"""What follows from the differential equation itself: Taylor steps, higher derivatives and zeros."""
