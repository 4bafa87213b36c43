// Bundles libraries.js into the studio's page, with the licence of every package that is in it: make bundle

import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const TARGET = "../../flowbss/studio/page/libraries";
const LICENSED_WITH = { "react-compiler-runtime": "react" }; // it is part of React, and has no file of its own

const { metafile } = await build({
  entryPoints: ["libraries.js"],
  outfile: `${TARGET}/bundle.js`,
  banner: Object.fromEntries(["js", "css"].map((kind) => [kind, "/* Made by `make bundle`. See licences.txt. */"])),
  bundle: true,
  define: { "process.env.NODE_ENV": '"production"' },
  format: "esm",
  legalComments: "none",
  metafile: true,
  minify: true,
});

function licence(name) {
  const { version, license } = JSON.parse(readFileSync(`node_modules/${name}/package.json`));
  const folder = `node_modules/${LICENSED_WITH[name] ?? name}`;
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  if (!file) throw new Error(`${name} has no licence file.`);
  return `${name} ${version} (${license})\n\n${readFileSync(`${folder}/${file}`, "utf8").trim()}\n`;
}

const names = Object.keys(metafile.inputs).flatMap((path) => path.match(/node_modules\/((@[^/]+\/)?[^/]+)/)?.[1] ?? []);
const packages = new Set([...names, "@dagrejs/graphlib"].sort()); // dagre's own build has graphlib inside
writeFileSync(`${TARGET}/licences.txt`, [...packages].map(licence).join(`\n${"-".repeat(80)}\n\n`));
