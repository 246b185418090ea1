"""Gupta and Seo's simulation designs and oil application, and the studies that the book reports."""
