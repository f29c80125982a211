"""The Long Beach case of Berman, Gavious and Menezes (2012), from their section 6.1 and Table 2."""

from vaxsurge.core.destination import Destination
from vaxsurge.core.scenario import Scenario

ATTACK_RATE, STAFF = 0.4, 5000

#: Name, population, passengers, and the airport's position.
_ROWS = (
    ("Los Angeles", 14_531_529, 3000, 33.82, -118.15),
    ("New York", 19_549_649, 600, 40.64, -73.78),
    ("Minneapolis", 2_538_834, 300, 44.88, -93.22),
    ("Phoenix", 2_238_480, 300, 33.43, -112.01),
    ("New Orleans", 1_285_270, 300, 29.99, -90.26),
    ("Dallas/Fort Worth", 4_037_282, 300, 32.90, -97.04),
    ("Colorado Springs", 397_014, 300, 38.81, -104.70),
    ("Philadelphia", 5_892_937, 300, 39.87, -75.24),
)


def long_beach() -> Scenario:
    places = tuple(
        Destination(name, population, passengers=passengers, latitude=north, longitude=east)
        for name, population, passengers, north, east in _ROWS
    )
    return Scenario(places).with_options(attack_rate=ATTACK_RATE, staff=STAFF)
