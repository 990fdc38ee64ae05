// Lays out the dashboard that the address names, on Grafana's grid. The address may also set variables and the range.
function variable({ name, label, datasource, query, sort, multi, includeAll, allValue, current }) {
  const choice = { isMulti: multi, includeAll, allValue, ...current };
  return new scenes.QueryVariable({ name, label, datasource, query, sort, ...choice });
}

function gridItem(panel) {
  const { x, y, w, h } = panel.gridPos;
  const { title, description, options, fieldConfig, pluginVersion, datasource, transformations = [] } = panel;
  const queries = { datasource, queries: panel.targets, minInterval: panel.interval, maxDataPointsFromWidth: true };
  const $data = new scenes.SceneDataTransformer({ $data: new scenes.SceneQueryRunner(queries), transformations });
  const look = { pluginId: panel.type, title, description, options, fieldConfig, pluginVersion };
  const body = new scenes.VizPanel({ key: `panel-${panel.id}`, ...look, $data });
  return new scenes.SceneGridItem({ key: `item-${panel.id}`, x, y, width: w, height: h, body });
}

async function show() {
  const name = location.pathname.replace("/d/slurrywatch-", "");
  const board = await (await fetch(`/dashboards/${name}.json`)).json();
  startHost(board);
  const scene = new scenes.EmbeddedScene({
    $timeRange: new scenes.SceneTimeRange(board.time),
    $variables: new scenes.SceneVariableSet({ variables: board.templating.list.map(variable) }),
    controls: [new scenes.VariableValueSelectors({}), new scenes.SceneControlsSpacer(), new scenes.SceneTimePicker({})],
    body: new scenes.SceneGridLayout({ children: board.panels.map(gridItem) }),
  });
  const history = runtime.locationService.getHistory();
  const synced = element(scenes.UrlSyncContextProvider, { scene }, element(scene.Component, { model: scene }));
  const located = element(runtime.LocationServiceProvider, { service: runtime.locationService }, synced);
  const routed = element(Router, { location: history.location, navigator: history }, located);
  const themed = element(data.ThemeContext.Provider, { value: runtime.config.theme2 }, element(ui.GlobalStyles), routed);
  createRoot(document.getElementById("root")).render(themed);
}

show();
