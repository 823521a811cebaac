// Sends a recording, waits for its outcome and saves the report. It needs Node 20, and no package.
//   node send-study.mjs FILE PATIENT_REFERENCE REPORT.pdf
import { openAsBlob } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import process from 'node:process';
import { setTimeout as sleep } from 'node:timers/promises';

const { NIGHTBEAT_PORTAL, NIGHTBEAT_CLIENT_ID, NIGHTBEAT_CLIENT_SECRET } = process.env;
const [path, patientReference, reportPath] = process.argv.slice(2);

async function request(url, options) {
  const answer = await fetch(url, options);
  if (!answer.ok) throw new Error(`${answer.status}: ${await answer.text()}`);
  return answer;
}

const { endpoints, programScope } = await (await request(`${NIGHTBEAT_PORTAL}/api/settings`)).json();
const tokenAnswer = await request(endpoints.token_endpoint, {
  method: 'POST',
  headers: { authorization: `Basic ${btoa(`${NIGHTBEAT_CLIENT_ID}:${NIGHTBEAT_CLIENT_SECRET}`)}` },
  body: new URLSearchParams({ grant_type: 'client_credentials', ...(programScope && { scope: programScope }) }),
});
const { access_token: token } = await tokenAnswer.json();

async function api(method, route, body) {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  return (await request(`${NIGHTBEAT_PORTAL}/api${route}`, { method, headers, body: JSON.stringify(body) })).json();
}

const file = await openAsBlob(path);
const { uploadId, partBytes, partCount } = await api('POST', '/uploads', {
  fileName: basename(path),
  sizeBytes: file.size,
  details: { patientReference },
});
for (let part = 1; part <= partCount; part++) {
  const { url } = await api('POST', `/uploads/${uploadId}/parts/${part}`);
  await request(url, { method: 'PUT', body: await file.slice((part - 1) * partBytes, part * partBytes).arrayBuffer() });
}

let study = await api('POST', `/uploads/${uploadId}/completion`);
while (study.state === 'running') {
  await sleep(1000);
  study = await api('GET', `/studies/${study.studyId}`);
}
if (!study.outcome) throw new Error(study.failure.reason);

const { url } = await api('GET', `/studies/${study.studyId}/runs/${study.run}/files/report.pdf`);
await writeFile(reportPath, (await request(url)).body);
console.log(`${study.studyId}: ${study.outcome}`);
