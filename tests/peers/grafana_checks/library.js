// Answers with Grafana's own browser library: its unit ids, and what its transformations make of a panel's frames.
const fs = require("fs");
const { JSDOM } = require("jsdom");

const { window } = new JSDOM("", { url: "http://localhost/" });
for (const name of ["window", "document", "navigator", "localStorage"]) {
  Object.defineProperty(globalThis, name, { value: window[name], configurable: true });
}
const grafana = require("@grafana/data");
const { lastValueFrom } = require("rxjs");

const transformers = new Map(Object.values(grafana.standardTransformers).map((one) => [one.id, one]));
grafana.standardTransformersRegistry.setInit(() =>
  [...transformers.values()].map((one) => ({ id: one.id, name: one.name, transformation: one })),
);

function toFrame(columns) {
  const fields = Object.entries(columns).map(([name, values]) => {
    const type = name === "Time" ? "time" : values.some((value) => typeof value === "string") ? "string" : "number";
    return { name, type, values, config: name === "Time" ? {} : { displayNameFromDS: name } };
  });
  return grafana.createDataFrame({ fields });
}

async function transformed({ steps, columns }) {
  const [frame] = await lastValueFrom(grafana.transformDataFrame(steps, [toFrame(columns)]));
  return Object.fromEntries(frame.fields.map((field) => [field.name, field.values]));
}

Promise.all(JSON.parse(fs.readFileSync(0, "utf8")).map(transformed)).then((tables) => {
  const units = grafana.getValueFormats().flatMap((group) => group.submenu.map((unit) => unit.value));
  process.stdout.write(JSON.stringify({ units, tables }), () => process.exit());
});
