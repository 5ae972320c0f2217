// Starts `patternlang lsp` for .pat files.

const { window, workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = async () => {
  const command = workspace.getConfiguration("patternlang").get("command");
  client = new LanguageClient("patternlang", { command, args: ["lsp"] }, { documentSelector: [{ language: "patternlang" }] });
  try {
    await client.start();
  } catch {
    window.showErrorMessage(`"${command} lsp" did not start. Install the extra "lsp", or set patternlang.command.`);
  }
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
