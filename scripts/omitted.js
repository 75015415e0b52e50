// Stands in for the modules that json-schema-to-typescript imports and codegen does not need.

/** Codegen's schemas hold no `$ref`. Without a resolver, none could reach a file or a URL. */
export class $RefParser {
  dereference(_folder, schema) {
    return schema;
  }
}

/** Of js-yaml. The library calls this as it loads. */
export const CORE_SCHEMA = { withTags() {} };
