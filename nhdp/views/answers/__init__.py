"""Each question's answer, in the one form that pages, reports, files and notebooks all take."""
