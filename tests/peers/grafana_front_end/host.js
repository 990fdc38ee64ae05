// Stands in for what only Grafana's server and application have: the InfluxDB datasource, and the panel plugins.
const { data, runtime, scenes, ui, TableNG, React, createRoot, Router, rxjs } = window.libraries;
const element = React.createElement;
const CHART_DEFAULTS = { drawStyle: "line", lineWidth: 1, fillOpacity: 0, showPoints: "auto", pointSize: 5 };

async function seriesOf(query, scopedVars, range, interval) {
  const scene = scopedVars.__sceneObject.valueOf();
  const text = scenes.sceneGraph
    .interpolate(scene.value?.valueOf() ?? scene, query, scopedVars)
    .replace("$timeFilter", `time >= ${range.from.valueOf()}ms and time <= ${range.to.valueOf()}ms`)
    .replace("$__interval", interval);
  const reply = await fetch("/query", { method: "POST", body: text });
  return reply.json();
}

function field(name, values, displayNameFromDS) {
  const type = name === "Time" ? "time" : values.some((value) => typeof value === "string") ? "string" : "number";
  return { name, type, values, config: name === "Time" ? {} : { displayNameFromDS } };
}

function framesOf(target, series) {
  if (target.resultFormat === "time_series") {
    return series.flatMap(({ tags, columns, values }) =>
      columns.slice(1).map((column, place) => {
        const name = target.alias.replace(/\$tag_(\w+)/g, (_, tag) => tags[tag]).replace("$col", column);
        const times = field("Time", values.map((row) => row[0]));
        const fields = [times, field("Value", values.map((row) => row[place + 1]), name)];
        return data.createDataFrame({ refId: target.refId, fields });
      }),
    );
  }
  if (!series.length) return [];
  const names = ["Time", ...Object.keys(series[0].tags ?? {}), ...series[0].columns.slice(1)];
  const rows = series.flatMap(({ tags, values }) =>
    values.map(([time, ...rest]) => [time, ...Object.values(tags ?? {}), ...rest]),
  );
  const fields = names.map((name, column) => field(name, rows.map((row) => row[column]), name));
  return [data.createDataFrame({ refId: target.refId, fields })];
}

const datasource = {
  uid: "slurrywatch",
  type: "influxdb",
  interval: "10s",
  meta: {},
  getRef: () => ({ uid: "slurrywatch", type: "influxdb" }),
  async metricFindQuery(query, { scopedVars, range }) {
    const series = await seriesOf(query, scopedVars, range);
    return series.flatMap(({ values }) => values.map(([, text]) => ({ text })));
  },
};

async function answer(request) {
  const { targets, scopedVars, range, interval } = request;
  const frames = targets.map(async (one) => framesOf(one, await seriesOf(one.query, scopedVars, range, interval)));
  return { state: "Done", series: (await Promise.all(frames)).flat(), timeRange: range, request };
}

function Chart({ data: { series, structureRev }, timeRange, timeZone, width, height, options }) {
  if (!series.length) return "No data";
  const { legend } = options;
  return element(ui.TimeSeries, { frames: series, structureRev, timeRange, timeZone, width, height, legend, options });
}

function Table({ data: { series }, width, height, options }) {
  if (!series.length) return "No data";
  data.cacheFieldDisplayNames(series);
  return element(TableNG, { data: series[0], width, height, cellHeight: options.cellHeight });
}

function setting(path, process = data.identityOverrideProcessor) {
  return { id: path, path, name: path, editor: () => null, override: () => null, process, shouldApply: () => true };
}

function panelPlugin(id, board) {
  const configs = board.panels.filter((panel) => panel.type === id).map((panel) => panel.fieldConfig);
  const overridden = configs.flatMap(({ overrides }) => overrides.flatMap((one) => one.properties.map(({ id }) => id)));
  const defaultValues = id === "timeseries" ? CHART_DEFAULTS : {};
  const paths = new Set([
    ...Object.keys(defaultValues),
    ...configs.flatMap(({ defaults }) => Object.keys(defaults.custom)),
    ...overridden.filter((path) => path.startsWith("custom.")).map((path) => path.slice("custom.".length)),
  ]);
  const component = { timeseries: Chart, table: Table }[id] ?? (() => `Grafana publishes no ${id} panel on npm.`);
  const plugin = new data.PanelPlugin(component).useFieldConfig({
    useCustomConfig: (builder) =>
      paths.forEach((path) => builder.addCustomEditor({ ...setting(path), defaultValue: defaultValues[path] })),
  });
  plugin.meta = { id, info: { version: "12.4.0" } };
  return plugin;
}

function startHost(board) {
  data.standardFieldConfigEditorRegistry.setInit(() => [
    ...["unit", "decimals", "noValue", "mappings", "color"].map((path) => setting(path)),
    setting("displayName", data.displayNameOverrideProcessor),
    setting("links", data.dataLinksOverrideProcessor),
  ]);
  const transformers = new Map(Object.values(data.standardTransformers).map((one) => [one.id, one]));
  data.standardTransformersRegistry.setInit(() =>
    [...transformers.values()].map((one) => ({ id: one.id, name: one.name, transformation: one })),
  );
  const typography = { fontFamily: "Liberation Sans, Arial" }; // Grafana's own font is not in its packages.
  runtime.config.theme2 = data.createTheme({ colors: { mode: "light" }, typography });
  runtime.setAppEvents(new data.EventBusSrv());
  runtime.setDataSourceSrv({ get: async () => datasource, getInstanceSettings: () => datasource });
  runtime.setRunRequest((_, request) => rxjs.from(answer(request)));
  runtime.setPluginImportUtils({ getPanelPluginFromCache: (id) => panelPlugin(id, board) });
}
