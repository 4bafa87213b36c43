// Files that are dropped anywhere on the page, or chosen in the system's dialog, and their upload.

import { html, useEffect, useState } from "./libraries/bundle.js";
import { upload } from "./server.js";
import { useAttempt } from "./widgets.js";

/** Gives what to show of it, and a function that uploads files. `onUploaded` gets their paths and kinds. */
export function useDropping(onUploaded) {
  const [hovering, setHovering] = useState(false);
  const [sending, setSending] = useState();
  const [trouble, attempt] = useAttempt();

  async function send(files) {
    if (sending) throw new Error("Another upload is still under way. Drop these again when it is done.");
    const stopper = new AbortController();
    const total = files.reduce((sum, file) => sum + file.size, 0) || 1;
    const uploaded = [];
    let before = 0;
    try {
      for (const file of files.toSorted((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }))) {
        const tell = (sent) => setSending({ name: file.name, share: (before + sent) / total, stopper });
        tell(0);
        uploaded.push(await upload(file, stopper.signal, tell));
        before += file.size;
      }
    } finally {
      setSending();
      if (uploaded.length) onUploaded(uploaded);
    }
  }
  const take = (files) => attempt(() => send([...files]));

  useEffect(() => {
    const ofFiles = (act) => (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      act(event);
    };
    document.ondragover = ofFiles(() => setHovering(true));
    document.ondragleave = ofFiles((event) => event.relatedTarget || setHovering(false));
    document.ondrop = ofFiles((event) => {
      setHovering(false);
      take(event.dataTransfer.files);
    });
  });

  const shown = html`
    <div className="toasts">
      ${
        hovering &&
        html`
          <div className="veil"><p>Drop recordings, a graph or a HARK network</p></div>
        `
      }
      ${
        sending &&
        html`
          <div className="card job">
            <div className="row">
              <p className="grow"><b>Uploading ${sending.name}</b></p>
              <button type="button" onClick=${() => sending.stopper.abort()}>Cancel</button>
            </div>
            <progress value=${sending.share} aria-label="Upload" />
          </div>
        `
      }
      ${trouble}
    </div>
  `;
  return [shown, take];
}
