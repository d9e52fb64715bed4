import { render } from "preact";
import { App } from "./app.js";
import { followOtherTabs } from "./work/kept.js";
import "./shell/page.css";
import "./machine/machine.css";
import "./machine/drawings.css";
import "./lessons/lessons.css";
import "./picture/picture.css";
import "./practice/practice.css";
import "./replacement/replacement.css";
import "./pte/pte.css";
import "./pager/pager.css";
import "./svg/sheet.css";
import "./shell/presenting.css";

followOtherTabs();
render(<App />, document.getElementById("app") ?? document.body);
