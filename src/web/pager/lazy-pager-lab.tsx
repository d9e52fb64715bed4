import { useEffect, useState } from "preact/hooks";
import type { PagerLab, PagerLabProps } from "./pager-lab.js";

/** The lab is fetched when it is first opened, since most visits never need it. */
export function LazyPagerLab(props: PagerLabProps) {
  const [module, setModule] = useState<{ PagerLab: typeof PagerLab }>();
  useEffect(() => {
    if (!props.isShown || module) return;
    import("./pager-lab.js").then(setModule, () =>
      props.tell("The pager lab could not be fetched. Reload the page to try again."),
    );
  }, [props.isShown]);
  return module ? <module.PagerLab {...props} /> : null;
}
