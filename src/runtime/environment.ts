/** What the settings start from. `#environment` is the one in use; this is the widget's, which is told by its kernel. */
export interface Environment {
  variables: Record<string, string | undefined>;
  /** Whether the page's address or a variable asks for offline mode. */
  offline: boolean;
  /** The machine's, in MiB, where a variable may ask for a share of it. */
  memory?(): number;
}

export const environment: Environment = { variables: {}, offline: false };
