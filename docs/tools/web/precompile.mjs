// Runs precompile.py under Pyodide: `node precompile.mjs RUNTIME PACKAGES`.

import { readFileSync } from "node:fs";
import { argv } from "node:process";
import { pathToFileURL } from "node:url";

const [runtime, packages] = argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(`${runtime}/pyodide.mjs`));
const python = await loadPyodide({ indexURL: runtime, env: { XDG_CACHE_HOME: "/packages/cache" } });
python.mountNodeFS("/runtime", runtime);
python.mountNodeFS("/packages", packages);
python.runPython(readFileSync(new URL("precompile.py", import.meta.url), "utf-8"));
