// The program's messages name commands and flags. The bench has a view, a button or a field for these, and names that.

const onThePage = [
  [/^amoebarig: |^See `amoebarig \w+ --help`\.$|^to carry on .*$/gm, ""],
  [/, or rehearse with `amoebarig run --dry`|, or follow the series without .*|, with --lanes if the lanes were drawn/g, ""],
  [/run `amoebarig calibrate`( without --empty)?/g, "go to Calibrate"],
  [/run `amoebarig calibrate --empty`/g, "press “Look at the empty lanes”"],
  [/`calibrate --empty`|--empty(?= needs)/g, "“Look at the empty lanes”"],
  [/and give --lanes/g, "with “Draw its lanes”"],
  [/`amoebarig align`/g, "the Focus view"],
  [/run `amoebarig teach`/g, "go to Teach"],
  [/(an overlay from )?`amoebarig (measure --overlay|teach)`/g, "the Teach view"],
  [/`amoebarig resume`/g, "“Resume…”"],
  [/name one with --map or in \S+, or write a sample with `amoebarig init`|write one with `amoebarig init`/g, "go to Settings"],
  [/invalid argument (".*") for "(--\w+)" flag/g, "$2 cannot be $1"],
  [/(?<= |^)--for\b/gm, "“Time under light”"],
  [/(?<= |^)--wait\b/gm, "“Wait at most”"],
  [/(?<= |^)--limit\b/gm, "“Time limit”"],
  [/(?<= |^)--runs\b/gm, "“Runs of each”"],
];

// reworded is for the program's own words, and never for a user's.
export const reworded = message => (document.body.dataset.views?.includes("start")
  ? onThePage.reduce((text, [shell, page]) => text.replace(shell, page), message) : message);
