// An OPC UA server on loopback. Its one argument is a JSON object of options; see __init__.py.
// Each line on standard input is a JSON command, answered by one line of JSON.
require("os").hostname = () => "localhost"; // The library would look up this machine's name.
const readline = require("readline");
const ua = require("node-opcua");

const options = JSON.parse(process.argv[2]);
const say = (answer) => console.log("@" + JSON.stringify(answer));
const manager = (name) =>
  new ua.OPCUACertificateManager({ rootFolder: `${options.folder}/${name}`, automaticallyAcceptUnknownCertificate: false });

function addVariables(namespace, parent, variables) {
  for (const [name, { type = "Double", value, status = "Good", stamp }] of Object.entries(variables)) {
    const isArray = Array.isArray(value);
    const node = namespace.addVariable({
      componentOf: parent,
      nodeId: `s=${name}`,
      browseName: name,
      dataType: type,
      valueRank: isArray ? 1 : -1,
    });
    const content = type === "Range" ? { dataType: "ExtensionObject", value: new ua.Range(value) } : { dataType: type, value };
    const arrayType = isArray ? ua.VariantArrayType.Array : ua.VariantArrayType.Scalar;
    node.setValueFromSource({ ...content, arrayType }, ua.StatusCodes[status], stamp && new Date(stamp));
  }
}

async function main() {
  const { None, Sign, SignAndEncrypt } = ua.MessageSecurityMode;
  const server = new ua.OPCUAServer({
    host: "127.0.0.1",
    hostname: "127.0.0.1",
    port: options.port,
    serverCertificateManager: manager("pki"),
    userCertificateManager: manager("users"),
    securityPolicies: options.policies.map((name) => ua.SecurityPolicy[name]),
    securityModes: options.policies.includes("None") ? [None, Sign, SignAndEncrypt] : [SignAndEncrypt],
    userManager: { isValidUser: (user, password) => user === "sam" && password === "sesame" },
    serverCapabilities: { maxSessions: options.maxSessions, operationLimits: { maxNodesPerRead: options.maxNodesPerRead } },
  });
  await server.initialize();
  const space = server.engine.addressSpace;
  const addNamespace = (uri, variables) => {
    const namespace = space.registerNamespace(uri);
    const folder = namespace.addObject({ organizedBy: space.rootFolder.objects, nodeId: "s=Folder", browseName: uri });
    addVariables(namespace, folder, variables);
  };
  for (const [uri, variables] of Object.entries(options.namespaces)) addNamespace(uri, variables);
  let reads = 0;
  server.on("request", (request) => (reads += request instanceof ua.ReadRequest));
  await server.start();

  const commands = {
    counts: () => ({
      reads,
      open: server.currentSessionCount,
      ever: server.engine.cumulatedSessionCount,
      rejected: server.rejectedRequestsCount,
      modes: server.engine.getSessions().map((session) => ua.MessageSecurityMode[session.channel?.securityMode]),
      timeouts: server.engine.getSessions().map((session) => session.sessionTimeout),
    }),
    add: addNamespace,
    set: (uri, name, value, status) =>
      space.getNamespace(uri).findNode(`s=${name}`).setValueFromSource({ dataType: "Double", value }, ua.StatusCodes[status]),
    limit: (nodes) => (server.engine.serverCapabilities.operationLimits.maxNodesPerRead = nodes),
    trustUser: (path) => server.userCertificateManager.trustCertificate(require("fs").readFileSync(path)),
    trust: (path) => server.serverCertificateManager.trustCertificate(require("fs").readFileSync(path)),
  };
  say("ready");
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const [command, ...values] = JSON.parse(line);
    say((await commands[command](...values)) ?? null);
  }
  process.exit(0);
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
