/** Never run. `tsc` fails if it accepts any of the wrong calls, or refuses the right ones. */
import { api } from "../../web/lib/api.js";

const notes = await api.get("/api/sessions/1/notes");
await api.patch(`/api/sessions/1/notes/${notes[0].id}`, { base_version: notes[0].version, text: "Tired" });

// @ts-expect-error: no such path
api.get("/api/sessions/1/note");
// @ts-expect-error: no such method
api.put("/api/sessions/1/notes", { text: "Tired" });
// @ts-expect-error: no such field in the body
api.post("/api/sessions/1/notes", { txt: "Tired" });
// @ts-expect-error: a field of the wrong type
api.post("/api/sessions/1/notes", { time_s: "4" });
// @ts-expect-error: a field is missing
api.patch("/api/sessions/1/notes/2", { text: "Tired" });
// @ts-expect-error: the body is missing
api.post("/api/users");
// @ts-expect-error: no such parameter
api.page("/api/sessions", { patient: 1 });
// @ts-expect-error: a parameter is missing
api.delete("/api/patients/1");
// @ts-expect-error: no such field in the reply
notes[0].txt;
