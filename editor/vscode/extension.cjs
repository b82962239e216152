const { LanguageClient } = require("vscode-languageclient/node");

const server = { command: "cellplan", args: ["lsp"] };
const client = new LanguageClient("cellplan", server, { documentSelector: ["cellplan"] });

exports.activate = () => client.start();
exports.deactivate = () => client.stop();
