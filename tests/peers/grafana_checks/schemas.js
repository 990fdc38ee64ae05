// Turns the TypeScript types of @grafana/schema into JSON Schema. Run in the folder that holds node_modules.
const fs = require("fs");
const { createFormatter, createParser, createProgram, DEFAULT_CONFIG, SchemaGenerator } = require("ts-json-schema-generator");

const types = { Dashboard: ["dashboard", "Dashboard"] };
for (const panel of ["table", "timeseries", "statetimeline", "xychart"]) {
  for (const member of ["Options", "FieldConfig"]) {
    types[panel + member] = [`composable/${panel}/panelcfg`, member];
  }
}
const lines = Object.entries(types).flatMap(([name, [folder, member]]) => [
  `import { ${member} as _${name} } from "./node_modules/@grafana/schema/dist/types/raw/${folder}/x/types.gen";`,
  `export type Root${name} = _${name};`,
]);
fs.writeFileSync("types.ts", lines.join("\n"));
fs.writeFileSync("tsconfig.json", JSON.stringify({ compilerOptions: { module: "esnext", moduleResolution: "bundler", types: [] } }));

const config = { ...DEFAULT_CONFIG, path: "types.ts", tsconfig: "tsconfig.json", skipTypeCheck: true, expose: "none", topRef: false };
const program = createProgram(config);
const schemas = {};
for (const name of Object.keys(types)) {
  schemas[name] = new SchemaGenerator(program, createParser(program, config), createFormatter(config), config).createSchema(`Root${name}`);
}
fs.writeFileSync("schemas.json", JSON.stringify(schemas));
