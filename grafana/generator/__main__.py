"""Writes the dashboards and the list of fields."""

from grafana.generator.files import FOLDER, dashboard_files
from grafana.generator.manual import PAGE, page_text

for name, text in dashboard_files().items():
    (FOLDER / name).write_text(text, "utf-8")
PAGE.write_text(page_text(), "utf-8")
