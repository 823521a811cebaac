// An operator's own issuer. The stack's user pool is tested through the API, in test/portal.
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { afterAll, expect, it } from 'vitest';
import { jsonAnswer } from '../../cli/local/answers.ts';
import { serve } from '../../cli/local/http.ts';
import { Issuer } from '../../shared/cloud/access/tokens.ts';

const { publicKey, privateKey } = await generateKeyPair('ES256');
const state = { isDown: false };
const server = await serve(async ({ target }) => {
  if (state.isDown) return jsonAnswer({}, 503);
  if (target === '/keys') return jsonAnswer({ keys: [await exportJWK(publicKey)] });
  return jsonAnswer({
    issuer: url,
    jwks_uri: `${url}keys`,
    authorization_endpoint: `${url}a`,
    token_endpoint: `${url}t`,
  });
});
afterAll(() => server.close());
const url = `${server.url}/`;
const settings = {
  url,
  audience: 'api://holter',
  providerClaim: 'https://x.example/site',
  roleClaim: 'roles',
  nameClaim: 'display',
};
const claims = {
  iss: url,
  sub: 's',
  aud: ['other', 'api://holter'],
  'https://x.example/site': 'clinic',
  roles: ['staff', 'clinician'],
  display: ' A ',
};
const tokenWith = (changes) =>
  new SignJWT({ ...claims, ...changes }).setProtectedHeader({ alg: 'ES256' }).setExpirationTime('1m').sign(privateKey);

it('reads the claims that the configuration names, and takes no role where there are two', async () => {
  const issuer = new Issuer(settings);
  expect(await issuer.verify(await tokenWith({}))).toEqual({
    id: 's',
    name: 'A',
    provider: 'clinic',
    role: 'clinician',
  });
  expect(await issuer.verify(await tokenWith({ roles: ['uploader', 'clinician'], display: 7 }))).toEqual({
    id: 's',
    provider: 'clinic',
  });
});

it('tells an issuer that is down from a bad token, and recovers with it', async () => {
  const issuer = new Issuer(settings);
  state.isDown = true;
  await expect(issuer.verify(await tokenWith({}))).rejects.toMatchObject({ name: 'IssuerDownError' });
  await expect(issuer.verify('token')).rejects.toMatchObject({ name: 'BadTokenError' });
  state.isDown = false;
  expect((await issuer.verify(await tokenWith({}))).id).toBe('s');
});
