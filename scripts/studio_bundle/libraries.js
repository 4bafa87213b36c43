// All that the studio's page takes from other people's code.

import htm from "htm";
import { createElement } from "react";
import "@xyflow/react/base.css";

export const html = htm.bind(createElement);
export { createContext, useContext, useEffect, useId, useMemo, useRef, useState } from "react";
export { createRoot } from "react-dom/client";
export { Background, BaseEdge, Controls, Handle, ReactFlow, ReactFlowProvider } from "@xyflow/react";
export { useReactFlow, useUpdateNodeInternals } from "@xyflow/react";
export { default as dagre } from "@dagrejs/dagre";
