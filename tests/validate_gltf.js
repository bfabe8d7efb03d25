// Prints the errors that the Khronos validator finds in one file, as a JSON list.
const bytes = new Uint8Array(require("fs").readFileSync(process.argv[2]));
require("gltf-validator")
  .validateBytes(bytes)
  .then(({ issues }) => console.log(JSON.stringify(issues.messages.filter((m) => m.severity === 0))));
