/** What the robot did, by its sensors: in words, and as the record's table. */
import { badge, table } from "../lib/components.js";
import { clock, degrees, number } from "../lib/format.js";
import { sinceStart } from "../lib/session-clock.js";

/** @type {Record<Api.Activity["kind"], string>} */
const KINDS = {
  sitting: "Sitting",
  rising: "Rising",
  standing: "Standing",
  sitting_down: "Sitting down",
  walking: "Walking",
  turning: "Turning",
  lifted: "Lifted",
  fallen: "Fallen",
  unknown: "Not known",
};
/** A step's direction, and that of its activity. @type {Record<NonNullable<Api.Step["direction"]>, [string, string]>} */
const DIRECTIONS = {
  forward: ["Forward", "Walking forward"],
  back: ["Back", "Walking backward"],
  left: ["Left", "Stepping left"],
  right: ["Right", "Stepping right"],
  turn_left: ["Turn left", "Turning left"],
  turn_right: ["Turn right", "Turning right"],
  in_place: ["In place", "Stepping in place"],
};

/** @type {(direction: Api.Step["direction"] | undefined) => string | undefined} */
export const directionName = (direction) => (direction ? DIRECTIONS[direction][0] : undefined);
/** @type {(activity: Api.Activity) => string} */
export const activityName = ({ kind, direction }) => (direction ? DIRECTIONS[direction][1] : KINDS[kind]);

/** How far it went or turned; empty if it did neither, or if that is withheld. @param {Api.Activity} activity */
export function activityExtent({ kind, direction, distance_m, turn_rad }) {
  if (kind === "turning") return degrees(Math.abs(turn_rad ?? NaN), 0);
  return kind === "walking" && direction !== "in_place" && distance_m !== null ? number(distance_m, 2, "m") : "";
}

/** @param {Api.Activity[]} activities */
export function activityTable(activities) {
  /** @type {import("../lib/components.js").Column<Api.Activity>[]} */
  const columns = [
    { title: "From", cell: ({ start_s }) => clock(sinceStart(start_s)) },
    { title: "Activity", cell: (each) => [activityName(each), " ", each.doubt && badge("Faulty sensor", "warn")] },
    { title: "Lasted", numeric: true, cell: ({ start_s, end_s }) => (end_s - start_s < 60 ? number(end_s - start_s, 1, "s") : clock(end_s - start_s)) },
    { title: "Steps", numeric: true, cell: ({ steps }) => steps || "" },
    { title: "How far", numeric: true, cell: activityExtent },
  ];
  return table("Activities", columns, activities);
}
