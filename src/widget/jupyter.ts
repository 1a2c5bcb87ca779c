/* What JupyterLab, Notebook 7 and Voilà let a widget see of their kernel. In other hosts none of this has any effect. */
import type { Channel, Model } from "../host/widget/channel.ts";

interface Signal<T> {
  connect(listener: (sender: unknown, value: T) => void): void;
}

/** The part of @jupyterlab/services' kernel connection that we use. */
interface Connection {
  clientId: string;
  username: string;
  statusChanged: Signal<string>;
  disposed: Signal<void>;
  supportsSubshells?: boolean;
  requestCreateSubshell(content: object): { done: Promise<{ content: { subshell_id: string } }> };
  createComm(target: string): {
    commId: string;
    onMsg(message: { content: { data: never }; buffers: (ArrayBuffer | DataView)[] }): void;
  };
  sendShellMessage(message: object, expectReply: boolean, disposeOnDone: boolean): unknown;
}

interface Manager {
  kernel?: Connection | null;
  get_model(id: string): Promise<{ comm?: unknown; comm_live: boolean }>;
}

/** python/rasterbook/_map.py answers there. */
const TARGET = "rasterbook";

const managerOf = (model: Model): Manager => (model as Model & { widget_manager: Manager }).widget_manager;

/** True of a map that a notebook or a page has saved, and that no kernel has. */
export async function isOrphan(model: Model): Promise<boolean> {
  try {
    const { comm, comm_live } = await managerOf(model).get_model(model.get("_comm_id"));
    return !comm && comm_live === false;
  } catch {
    return false;
  }
}

/**
 * A subshell is a thread of the kernel that takes messages while a cell runs. It gets a comm of its own, so that what
 * changes a map still comes between cells.
 */
async function useSubshell(kernel: Connection, channel: Channel): Promise<void> {
  const { subshell_id } = (await kernel.requestCreateSubshell({}).done).content;
  if (!subshell_id) return;
  const comm = kernel.createComm(TARGET);
  comm.onMsg = ({ content, buffers }) =>
    channel.hear(
      content.data,
      buffers.map((one) => (one instanceof ArrayBuffer ? new DataView(one) : one)),
    );
  // The comm's own calls would heed the user's setting for all comms, which by default is to use no subshell.
  function send(msg_type: string, content: object): void {
    const own = { msg_id: `rasterbook-${Math.random().toString(36).slice(2)}`, date: new Date().toISOString() };
    const header = {
      ...own,
      msg_type,
      version: "5.3",
      session: kernel.clientId,
      username: kernel.username,
      subshell_id,
    };
    const rest = { channel: "shell", parent_header: {}, metadata: {}, buffers: [] };
    kernel.sendShellMessage({ ...rest, header, content: { ...content, comm_id: comm.commId } }, false, true);
  }
  send("comm_open", { target_name: TARGET, data: {} });
  channel.reroute((model, data) => send("comm_msg", { data: { ...data, map: model.get("_comm_id") } }));
}

/** Returns a signal that aborts when the kernel has ended. */
export function followKernel(model: Model, channel: Channel): AbortSignal {
  const life = new AbortController();
  try {
    const kernel = managerOf(model).kernel as Connection;
    kernel.statusChanged.connect((_, status) => /restarting|dead/.test(status) && life.abort());
    kernel.disposed.connect(() => life.abort());
    if (kernel.supportsSubshells) useSubshell(kernel, channel).catch(() => {});
  } catch {
    // This host has no such connection, and says nothing of its kernel.
  }
  return life.signal;
}
