// The closure page: the map editor, with a live answer.
import { openEditor } from "../zones/editor.js";
import { LiveAnswer } from "./live.js";

let live;
openEditor({
  tool: "rectangle",
  onChange: () => live.ask(),
  onOpen({ sketch, shading }) {
    // Where no effort moves, the drawing says all, and the usual fishing is of more use around it.
    live = new LiveAnswer({
      isReady: () => !sketch.isEmpty,
      onEffort: (shift) => shading.showShift(shift?.gained ? shift : null),
    });
    live.ask();
    live.warmUp();
  },
});
