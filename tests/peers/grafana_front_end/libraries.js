// Everything that the page takes from npm, bundled once. Scenes uses require(), so an import would get second copies.
window.libraries = {
  data: require("@grafana/data"),
  runtime: require("@grafana/runtime"),
  scenes: require("@grafana/scenes"),
  ui: require("@grafana/ui"),
  TableNG: require("@grafana/ui/unstable").TableNG,
  React: require("react"),
  createRoot: require("react-dom/client").createRoot,
  Router: require("react-router-dom").Router,
  rxjs: require("rxjs"),
};
