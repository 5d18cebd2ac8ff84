//! Starts Swagger UI on this service's spec.

const spec = await (await fetch("openapi.json")).json();
// A proxy may add a prefix to every path, which only the browser can see.
const servers = [{ url: new URL(".", location.href).href.replace(/\/$/, "") }];

Reflect.get(
  window,
  "SwaggerUIBundle",
)({
  dom_id: "#viewer",
  spec: { ...spec, servers },
  deepLinking: true,
  tryItOutEnabled: true,
  validatorUrl: null,
});

export {};
