import type { ImageProcess } from "../builders/process.ts";
import type { Operator } from "../definition/operator.ts";
import { optional, type Param } from "../definition/params.ts";
import type { Application } from "./definition/application.ts";
import { features, image, type Output, output, ram } from "./definition/params.ts";

/** Any operator is also a command. Where it takes another chain, that takes an image. */
export function applicationOf({ name, doc, params }: Operator): Application {
  const own = params.map((param): Param => {
    const file = image(param.name, param.doc);
    if (param.domain.kind === "json")
      return { ...param, doc: `${param.doc} As JSON, or a file of it.`, parse: (value) => value };
    if (param.domain.kind === "vector") return features(param.name, param.doc);
    return !["chain", "segmented"].includes(param.domain.kind) ? param : param.optional ? optional(file) : file;
  });
  const needed = own.filter((param) => !param.optional).map((param) => ` -${param.name} …`);
  return {
    name,
    doc,
    params: [image("in", "The image."), output("out", "The result."), ...own, ram],
    example: `-in scene.tif${needed.join("")} -out result.tif`,
    async run({ in: scene, out, ram: _, ...values }, { write }) {
      for (const { name: key, domain } of params)
        if (domain.kind === "json" && typeof values[key] === "string")
          values[key] = await (await import("../engine/learning/files.ts")).jsonFrom(values[key], key);
      const chain = (scene as Record<string, (values: object) => ImageProcess>)[name](values);
      return { out: await write(chain, out as Output, { values: undefined }) };
    },
  };
}
