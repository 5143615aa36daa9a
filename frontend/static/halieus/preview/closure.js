// The closure page: the map editor, with a live answer.
import { openEditor } from "../zones/editor.js";
import { LiveAnswer } from "./live.js";

let live;
openEditor({
  tool: "rectangle",
  onChange: () => live.ask(),
  onOpen({ sketch, shading }) {
    live = new LiveAnswer({ isReady: () => !sketch.isEmpty, onEffort: (shift) => shading.showShift(shift) });
    live.ask();
    live.warmUp();
  },
});
