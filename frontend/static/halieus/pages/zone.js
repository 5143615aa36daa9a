import { openEditor } from "../zones/editor.js";

openEditor();
