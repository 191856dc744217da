"""The GRASP of Moeen-Moghadas, Monabbati and Taghizadeh-Kakhki (2013), with its local searches LS1 and LS2."""
