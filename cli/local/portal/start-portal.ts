import type { KeyObject } from 'node:crypto';
import { createServer } from 'node:http';
import type { PreTokenGenerationV3TriggerEvent } from 'aws-lambda';
import type { Service } from '../gateway.ts';
import { listenerOf, LOOPBACK, serve } from '../http.ts';
import { invokeFunction } from '../services/functions.ts';
import { PLACEHOLDER_URLS, resourcesOf, type Template } from '../template.ts';
import { httpApi } from './http-api.ts';
import { createIssuer } from './issuer.ts';
import { type PoolClient, UserPool } from './user-pool.ts';

export interface LocalPortal {
  url: string;
  issuerUrl: string;
  signingKey: KeyObject;
  pool: UserPool;
  /** Puts the two addresses into a template, which was resolved before they were known. */
  locate(template: Template): Template;
  close(): Promise<void>;
}

interface PoolProperties {
  LambdaConfig: { PreTokenGenerationConfig: { LambdaArn: string } };
}

/** Serves the template's HTTP API and its user pool, each on a port of its own. */
export async function startPortal(template: Template, call: Service): Promise<LocalPortal> {
  const issuerServer = createServer();
  const [api, issuer] = await Promise.all([
    serve(httpApi(template, call)),
    listenerOf(issuerServer.listen(0, LOOPBACK)),
  ]);
  const locate = (unlocated: Template): Template =>
    JSON.parse(
      JSON.stringify(unlocated)
        .replaceAll(PLACEHOLDER_URLS.ApiEndpoint, api.url)
        .replaceAll(PLACEHOLDER_URLS.ProviderURL, issuer.url),
    ) as Template;

  const pool = new UserPool();
  for (const { name, properties } of resourcesOf<PoolClient>(locate(template), 'AWS::Cognito::UserPoolClient')) {
    pool.clients.set(name, { ...properties, ClientId: name });
  }
  const [{ name: userPoolId, properties }] = resourcesOf<PoolProperties>(template, 'AWS::Cognito::UserPool');
  async function claimsFor(clientId: string, subject?: string): Promise<Record<string, string> | undefined> {
    const event = {
      triggerSource: subject ? 'TokenGeneration_HostedAuth' : 'TokenGeneration_ClientCredentials',
      ...{ version: '3', region: template.region, userPoolId, callerContext: { clientId }, response: {} },
      request: { userAttributes: pool.people.get(subject ?? '')?.attributes ?? {} },
    };
    const trigger = properties.LambdaConfig.PreTokenGenerationConfig.LambdaArn;
    const { response } = (await invokeFunction(
      call,
      'cognito-idp.amazonaws.com',
      trigger,
      event,
    )) as PreTokenGenerationV3TriggerEvent;
    return response.claimsAndScopeOverrideDetails.accessTokenGeneration?.claimsToAddOrOverride;
  }
  const scopes = [...pool.clients.values()].flatMap(({ AllowedOAuthScopes }) =>
    AllowedOAuthScopes.filter((scope) => scope.includes('/')),
  );
  const { listener, signingKey } = createIssuer({ url: issuer.url, pool, scope: scopes.join(' '), claimsFor });
  issuerServer.on('request', listener);
  const close = async (): Promise<void> => void (await Promise.all([api.close(), issuer.close()]));
  return { url: api.url, issuerUrl: issuer.url, signingKey, pool, locate, close };
}
