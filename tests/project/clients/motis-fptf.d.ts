// The package has no types. These are the parts that motis-fptf.mjs uses.
declare module "@motis-project/motis-fptf-client" {
  export function createClient(
    profile: { baseUrl: string },
    userAgent: string,
    options: { enrichStations: boolean },
  ): Record<string, (...values: unknown[]) => Promise<unknown>>;
}

declare module "@motis-project/motis-fptf-client/p/transitous/index.js" {
  export const profile: { baseUrl: string };
}
