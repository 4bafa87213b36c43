// Talking to the server. Every address carries the token.

import { useEffect, useState } from "./libraries/bundle.js";

export const facts = JSON.parse(document.getElementById("facts").textContent);
const token = new URLSearchParams(location.search).get("token");
const UNREACHABLE = "The studio does not answer. Is flowbss studio still running in its terminal?";

export const address = (path, query = {}) => `/api/${path}?${new URLSearchParams({ ...query, token })}`;

function answer(status, text) {
  let body;
  try {
    body = JSON.parse(text);
  } catch {
    body = { error: text };
  }
  if (status !== 200) throw Object.assign(new Error(body.error ?? text), body);
  return body;
}

async function ask(path, query, options) {
  const response = await fetch(address(path, query), options).catch(() => Promise.reject(new Error(UNREACHABLE)));
  return answer(response.status, await response.text());
}

export const get = (path, query) => ask(path, query);
export const post = (path, body = {}, query = {}) =>
  ask(path, query, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

/** `onProgress` is told the bytes that are sent. */
export function upload(file, signal, onProgress) {
  return new Promise((resolve, reject) => {
    if (file.size > facts.uploadLimit) {
      const advice = "Move it into the studio's folder, and pick it there.";
      throw new Error(`${file.name} has more than ${facts.uploadLimit / 1e9} GB, the limit for an upload. ${advice}`);
    }
    const request = new XMLHttpRequest();
    request.open("POST", address("uploads", { name: file.name }));
    request.upload.onprogress = (event) => onProgress(event.loaded);
    request.onload = () => resolve(request);
    request.onerror = () => reject(new Error(`${file.name} was not uploaded. Is it a folder, or is the disk full?`));
    request.onabort = () => reject(signal.reason);
    signal.onabort = () => request.abort();
    request.send(file);
  }).then((request) => answer(request.status, request.responseText));
}

/** The answer to a GET, asked again whenever one of `causes` changes: {value} or {error}, and neither at first. */
export function useAnswer(path, ...causes) {
  const [state, setState] = useState({});
  useEffect(() => {
    let wanted = true;
    get(path).then(
      (value) => wanted && setState({ path, value }),
      (error) => wanted && setState({ path, error: error.message }),
    );
    return () => void (wanted = false);
  }, [path, ...causes]);
  return state.path === path ? state : {};
}

const readers = new Set();

/** `read` gets each reading of the live run. */
export function useReadings(read, causes) {
  useEffect(() => {
    readers.add(read);
    return () => void readers.delete(read);
  }, causes);
}

/** The latest job of each kind, and whether the server is gone. */
export function useJobs() {
  const [jobs, setJobs] = useState({});
  const [lost, setLost] = useState(false);
  useEffect(function connect() {
    const socket = new WebSocket(`ws://${location.host}${address("events")}`);
    socket.onopen = () => setLost(false);
    socket.onmessage = ({ data }) => {
      const { job, reading } = JSON.parse(data);
      if (job) setJobs((jobs) => ({ ...jobs, [job.kind]: job }));
      else readers.forEach((read) => read(reading));
    };
    socket.onclose = () =>
      setTimeout(() => {
        setLost(true);
        connect();
      }, 1000);
  }, []);
  return [jobs, lost];
}

export const isRunning = (job) => job?.state === "running";
