// Before its operation sees it, a request passes these checks in order: token, provider, rate, role, size.
import { createHash } from 'node:crypto';
import type { MiddlewareHandler } from 'hono';
import { BadTokenError } from '../cloud/access/tokens.ts';
import type { PortalEnvironment, PortalServices } from './context.ts';
import { Refusal } from './refusals.ts';

const MOST_BODY_BYTES = 32 * 1024;
const WINDOW_SECONDS = 60;

/** Admits the holders of a valid token that names a provider of this stack and one of the roles. */
export function admit(services: PortalServices, roles: readonly string[]): MiddlewareHandler<PortalEnvironment> {
  return async (context, next) => {
    const [, token] = /^Bearer +(\S+)$/i.exec(context.req.header('authorization') ?? '') ?? [];
    if (!token) throw new BadTokenError('Sign in, or send an access token as "Authorization: Bearer".');
    const { id, name, provider: providerId, role } = await services.issuer.verify(token);
    const provider = providerId && (await services.studies.providers.get(providerId));
    if (!provider || !role) {
      throw new Refusal(403, 'forbidden', "Your account has no provider or no role here. Ask the service's operator.");
    }
    await countRequest(services, provider.id, id);
    if (!roles.includes(role)) throw new Refusal(403, 'forbidden', `Only a ${roles.join(' or a ')} may do this.`);
    if ((await context.req.raw.clone().arrayBuffer()).byteLength > MOST_BODY_BYTES) {
      throw new Refusal(
        413,
        'too-large',
        `A request may hold ${MOST_BODY_BYTES / 1024} KiB. A recording goes to the URLs of its parts.`,
      );
    }
    context.set('by', { id, name });
    context.set('role', role);
    context.set('provider', provider);
    await next();
  };
}

/** The count is in the table, since each request may reach another instance of the function. */
async function countRequest({ studies, settings }: PortalServices, provider: string, callerId: string): Promise<void> {
  const nowSeconds = Math.floor(Date.now() / 1000);
  const endSeconds = nowSeconds - (nowSeconds % WINDOW_SECONDS) + WINDOW_SECONDS;
  const counter = `${createHash('sha256').update(callerId).digest('hex').slice(0, 32)}-${endSeconds}`;
  if ((await studies.providers.count(provider, counter, endSeconds)) <= settings.requestsPerMinute) return;
  const waitSeconds = endSeconds - nowSeconds;
  const message = `You may make ${settings.requestsPerMinute} requests a minute. Try again in ${waitSeconds} s.`;
  throw new Refusal(429, 'too-many-requests', message, { 'retry-after': String(waitSeconds) });
}
