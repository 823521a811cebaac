// What a token must say. The stack's own user pool writes these claims, and they are the defaults for another issuer.

export const ROLES = ['uploader', 'clinician'] as const;
export type Role = (typeof ROLES)[number];

export const CLAIMS = { provider: 'nightbeat_provider', role: 'nightbeat_role', name: 'name' } as const;

/** The user pool's resource server, and the one scope that it has. */
export const POOL_AUDIENCE = 'nightbeat';
export const POOL_SCOPE_NAME = 'api';
export const POOL_SCOPE = `${POOL_AUDIENCE}/${POOL_SCOPE_NAME}`;

/** Who someone is to the portal. */
export interface Grant {
  provider: string;
  role: Role;
  name: string;
}

/** An issuer of tokens, and how to read them. */
export interface IssuerSettings {
  url: string;
  /** The page's own client, which has no secret. */
  clientId: string;
  audience: string;
  /** What the page asks for, and what a program does. */
  scope: string;
  programScope?: string;
  /** Further parameters of the sign-in request. */
  parameters?: Record<string, string>;
  providerClaim: string;
  roleClaim: string;
  nameClaim: string;
}

/** What the stack tells the portal's function. */
export interface PortalSettings {
  url: string;
  issuer: IssuerSettings;
  idleMinutes: number;
  requestsPerMinute: number;
}
