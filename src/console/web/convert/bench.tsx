import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Query } from '../api/client.js';
import type { Diagnostic, Inspection, JsonOutput, Place } from '../api/shapes.js';
import { useResource } from '../api/use-resource.js';
import { Diagnostics } from '../receipt/diagnostics.js';
import { loadPicture, Paper } from '../receipt/paper.js';
import { SheetPager, sheetQuery } from '../receipt/sheet-pager.js';
import { useSession } from '../session/session.js';
import { Badge } from '../ui/notice.js';
import { Empty } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { number } from '../ui/wording.js';
import { CommandDetail } from './command-detail.js';
import { Listing } from './listing.js';
import { commandAtByte, commandAtPoint, placeOf } from './locating.js';
import type { Whereabouts } from './locating.js';

export interface Converted {
  bytes: Blob;
  options: Query;
  inspection: Inspection;
  output: JsonOutput;
}

/** A byte, not a command's index, so that the choice outlasts a change of options. */
interface Choice {
  bytes: Blob;
  offset: number;
  diagnostic?: Diagnostic;
}

/** The paper beside the commands. What is chosen on one side is marked on the other. */
export function Bench({ converted }: { converted: Converted }): VNode {
  const { commands, diagnostics, omitted } = converted.inspection;
  const [view, setView] = useState<'commands' | 'diagnostics'>('commands');
  const [lastChoice, setChoice] = useState<Choice>();
  const [sheet, setSheet] = useState(1);
  const choice = lastChoice?.bytes === converted.bytes ? lastChoice : undefined;
  const chosen = choice && commandAtByte(commands, choice.offset);
  const whereabouts = useMemo(() => placeOf(commands, chosen), [commands, chosen]);
  useLayoutEffect(() => whereabouts && setSheet(whereabouts.place.receipt), [whereabouts]);

  const choose = (index: number) => setChoice({ bytes: converted.bytes, offset: commands[index].offset });
  const chooseAt = (receipt: number, x: number, y: number) => {
    const index = commandAtPoint(commands, receipt, x, y);
    if (index === undefined) return;
    choose(index);
    setView('commands');
  };
  const warnings = diagnostics.some(({ severity }) => severity === 'warning');
  const tabs = {
    commands: (
      <>
        Commands <Badge>{number(commands.length + omitted)}</Badge>
      </>
    ),
    diagnostics: (
      <>
        Diagnostics <Badge tone={warnings ? 'warning' : 'neutral'}>{number(diagnostics.length)}</Badge>
      </>
    ),
  };

  return (
    <div class="bench">
      <Sheets converted={converted} sheet={sheet} marked={whereabouts} onTurn={setSheet} onPoint={chooseAt} />
      <section class="card" aria-label="Listing">
        <header>
          <Tabs label="Listing" tabs={tabs} current={view} onChange={setView} />
          {omitted > 0 && <small>The first {number(commands.length)} are listed.</small>}
        </header>
        {view === 'commands' ? (
          <Listing commands={commands} diagnostics={diagnostics} chosen={chosen} onChoose={choose} />
        ) : (
          <Diagnostics
            diagnostics={diagnostics}
            chosen={choice?.diagnostic}
            onChoose={(diagnostic) => setChoice({ bytes: converted.bytes, offset: diagnostic.offset, diagnostic })}
          />
        )}
        <CommandDetail commands={commands} diagnostics={view === 'commands' ? diagnostics : []} chosen={chosen} />
      </section>
    </div>
  );
}

interface SheetsProps {
  converted: Converted;
  sheet: number;
  marked?: Whereabouts;
  onTurn(sheet: number): void;
  onPoint(receipt: number, x: number, y: number): void;
}

function Sheets({ converted, marked, onTurn, onPoint, ...props }: SheetsProps): VNode {
  const { api } = useSession();
  const { bytes, options, output } = converted;
  const [view, setView] = useState<'paper' | 'text'>('paper');
  const sheets = useMemo(() => [...output.receipts, ...output.journalRecords], [output]);
  const sheet = Math.min(props.sheet, sheets.length);
  const receipt = output.receipts.at(sheet - 1);

  const picture = useResource(
    async (signal) => {
      if (sheet === 0) return undefined;
      const query = { ...options, ...sheetQuery(sheet, output.receipts.length), format: 'png' };
      return loadPicture(api, 'convert', { query, body: bytes, signal });
    },
    [converted, sheet],
  );

  if (sheet === 0) {
    return (
      <section class="card" aria-label="Receipt">
        <Empty icon="receipt" title="Nothing was printed">
          The job leaves no mark on the paper. The diagnostics may say why, or another language may read it better.
        </Empty>
      </section>
    );
  }
  const text = sheets[sheet - 1].lines.map((line) => line.text).join('\n');
  return (
    <section class="card" aria-label="Receipt">
      <header>
        <Tabs label="Receipt" tabs={{ paper: 'Paper', text: 'Text' }} current={view} onChange={setView} />
        {!receipt && <Badge>Electronic journal</Badge>}
        <SheetPager sheet={sheet} sheets={sheets.length} onTurn={onTurn} />
      </header>
      {view === 'text' ? (
        <pre class="sheet-text" tabIndex={0}>
          {text}
        </pre>
      ) : (
        <Paper
          picture={picture}
          text={text}
          onPoint={(x, y) => receipt && onPoint(sheet, x * receipt.width, y * receipt.height)}
        >
          {receipt && marked?.place.receipt === sheet && !picture.loading && <Mark {...marked} paper={receipt} />}
        </Paper>
      )}
    </section>
  );
}

function Mark({ place, side, paper }: Whereabouts & { paper: Pick<Place, 'width' | 'height'> }): VNode {
  const element = useRef<HTMLDivElement>(null);
  // Scrolls the desk alone: on a phone the page must stay on the listing that is being read.
  useLayoutEffect(() => {
    const desk = element.current?.closest('.desk');
    if (!desk || !element.current) return;
    const [mark, view] = [element.current.getBoundingClientRect(), desk.getBoundingClientRect()];
    if (mark.top < view.top || mark.bottom > view.bottom) desk.scrollBy(0, mark.top - view.top - view.height / 3);
  }, [place, side]);

  const across = (dots: number) => `${(100 * dots) / paper.width}%`;
  const down = (dots: number) => `${(100 * dots) / paper.height}%`;
  const style =
    side === 'on'
      ? { left: across(place.x), top: down(place.y), width: across(place.width), height: down(place.height) }
      : { left: '0', top: down(side === 'above' ? place.y : place.y + place.height), width: '100%' };
  return <div ref={element} class={side === 'on' ? 'place' : 'place near'} style={style} />;
}
