// The gateway serves this module from the WebJar; its types come from the same version on npm.
export { default } from "uplot";
