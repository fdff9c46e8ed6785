"""The real cities' small areas, large areas and incidents, in the folder of shared data."""

CITIES = {
    "philadelphia": ("Census_Block_Groups_2010.zip", None, "incidents_201?.csv.gz"),
    "chicago": ("policeBeats.geojson", "policeDistricts.geojson", "Crimes*.csv"),
    "washington_dc": ("census-block-groups-2010.geojson", None, "Crime_*.csv"),
    "san_francisco": ("sftracts.shp", "sf_nhoods.shp", "Police*.csv"),
    "middlesbrough": ("lsoa.json", "msoa.json", "2021*.csv"),
}
