import { render } from "preact";
import { App } from "./app.js";
import "./page.css";
import "./machine/machine.css";
import "./machine/drawings.css";
import "./lab/lab.css";

render(<App />, document.getElementById("app") ?? document.body);
