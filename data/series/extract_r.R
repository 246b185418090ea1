# Rebuild nelson_plosser.csv and temperature.csv from the R packages urca 1.3-3 and astsa 2.5.
# Run `Rscript data/series/extract_r.R` from the repository's root.

write_series <- function(frame, name, credit) {
  path <- file.path("data", "series", name)
  writeLines(c(paste("#", credit), paste(names(frame), collapse = ",")), path)
  write.table(frame, path, append = TRUE, sep = ",", na = "", row.names = FALSE, col.names = FALSE)
}

data(nporg, package = "urca")
names(nporg) <- c(
  "year", "real_gnp", "nominal_gnp", "real_gnp_per_head", "industrial_production", "employment", "unemployment",
  "deflator", "consumer_prices", "wages", "real_wages", "money", "velocity", "bond_yield", "stock_prices"
)
write_series(nporg, "nelson_plosser.csv", c(
  "Fourteen annual US series, in levels. All but the bond yield are usually studied in logarithms.",
  "Nelson and Plosser (1982), Journal of Monetary Economics 10, as in R's urca (nporg)."
))

data(gtemp_both, package = "astsa")
write_series(data.frame(year = c(time(gtemp_both)), anomaly = c(gtemp_both)), "temperature.csv", c(
  "Global mean temperature over land and ocean, in degrees Celsius above a reference mean.",
  "NOAA National Centers for Environmental Information (public domain), as in R's astsa (gtemp_both)."
))
