/** The API's types, which every script knows as `Api`. `make lint` generates openapi.d.ts from the server's description. */
import type { paths } from "./openapi.js";

export * from "./openapi.js";
export as namespace Api;

/** The description leaves out the review's own route, which gives the same steps. */
type Routes = paths & { "/api/sessions/{session_id}/stored-steps": paths["/api/sessions/{session_id}/steps"] };
type Method = "get" | "post" | "put" | "patch" | "delete";

/** A route with values in the place of its parameters. */
type Filled<Route> = Route extends `${infer Before}{${infer Name}}${infer After}` ? `${Before}${Name extends "key" ? string : number}${Filled<After>}` : Route;
type Having<M extends Method> = { [Route in keyof Routes]: Routes[Route][M] extends undefined ? never : Route }[keyof Routes];
type Operation<M extends Method, P> = { [Route in Having<M>]: P extends Filled<Route> ? Routes[Route][M] : never }[Having<M>];
type Json<Message> = Message extends { content: { "application/json": infer Value } } ? Value : undefined;
type Sent<Request> = Request extends undefined ? undefined : Request extends { content: { "application/json": infer Value } } ? Value : FormData;

export type Path<M extends Method> = Filled<Having<M>>;
export type Query<M extends Method, P> = Operation<M, P> extends { parameters: { query?: infer Values } } ? Values : never;
export type Body<M extends Method, P> = Operation<M, P> extends infer Found extends { requestBody?: unknown } ? Sent<Found["requestBody"]> : never;
export type Reply<M extends Method, P> = Operation<M, P> extends { responses: infer By } ? Json<By[Exclude<keyof By, "4XX">]> : never;

/** A call's arguments after its path. The first may be left out where the route needs nothing in it. */
type Rest<First, Options> = undefined extends First ? [first?: First, options?: Options] : [first: First, options?: Options];
type QueryOf<M extends Method, P> = Operation<M, P> extends { parameters: { query: infer Values } } ? Values : Query<M, P> | undefined;

export type Get<Options> = <P extends Path<"get">>(path: P, ...rest: Rest<QueryOf<"get", P>, Options>) => Promise<Reply<"get", P>>;
export type GetPage = <P extends Path<"get">>(path: P, query: Query<"get", P>) => Promise<{ items: Reply<"get", P>; total: number }>;
export type Send<M extends Method, Options> = <P extends Path<M>>(path: P, ...rest: Rest<Body<M, P>, Options>) => Promise<Reply<M, P>>;
export type Delete = <P extends Path<"delete">>(path: P, ...rest: Rest<QueryOf<"delete", P>, never>) => Promise<undefined>;

export type SessionPath = `/api/sessions/${number}`;
export type PatientPath = `/api/patients/${number}`;

/** The names of a reply's numeric fields. */
export type Figure<Of> = { [Key in keyof Of]: Of[Key] extends number | null ? Key : never }[keyof Of];
