/** On a session's record: the precautions that it began with. */
import { fill } from "../lib/dom.js";
import { precautionsNotice } from "../patients/precautions.js";
import { session } from "../sessions/header.js";

/** @param {HTMLElement} element */
export const mount = (element) => fill(element, precautionsNotice(session.treatment, "Precautions at the time"));
