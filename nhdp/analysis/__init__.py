"""Where geography meets a fit. Tables and plain values come out; ``views`` draws and words them."""
