import PostalMime from 'postal-mime';
import { describe, expect, it } from 'vitest';
import { composeFailureMail, composeReportMail } from '../../shared/report/mail.ts';
import { HOSTILE_TEXT, NIGHTS, study } from './studies.ts';

const envelope = {
  studyId: 'clinic-0f3a9c1d5e7b2468',
  from: 'reports@example.org',
  to: ['a@example.org', 'b@example.org'],
};
const pdf = Uint8Array.from({ length: 256 }, (_, byte) => byte);
const reportMail = async ({ result }, content = 'full') =>
  PostalMime.parse(await composeReportMail({ ...envelope, result, pdf, content }));

describe('the report mail', () => {
  it('leads with the outcome in both forms, and attaches the PDF', async () => {
    const mail = await reportMail(study([NIGHTS.severe]));
    expect(mail.text).toMatch(/^POSITIVE: Moderate or severe sleep apnea is likely/);
    expect(mail.html.replace(/<[^>]*>/g, '').trim()).toMatch(/^Positive.*41 an hour.*does not rule out/s);
    expect(mail.to.map(({ address }) => address)).toEqual(envelope.to);
    expect(mail.attachments).toMatchObject([{ filename: 'report.pdf', mimeType: 'application/pdf' }]);
    expect(new Uint8Array(mail.attachments[0].content)).toEqual(pdf);
  });

  it('has the same headers whatever the patient or outcome', async () => {
    const mails = [
      await reportMail(study([NIGHTS.severe])),
      await reportMail(study([NIGHTS.healthy], { patient: { reference: HOSTILE_TEXT } })),
    ];
    const [one, other] = mails.map(({ headers }) =>
      headers.filter(({ key }) => !['date', 'message-id', 'content-type'].includes(key)),
    );
    expect(other).toEqual(one);
    expect(mails[1].html).not.toContain('<img');
    expect(mails[1].text).not.toMatch(/^Bcc/m);
  });

  it('holds nothing clinical as a notice', async () => {
    const mail = await reportMail(study([NIGHTS.severe]), 'notice');
    expect(mail.attachments).toEqual([]);
    expect(mail.text).toContain(envelope.studyId);
    expect(mail.subject + mail.text + mail.html).not.toMatch(/REF-204|positive|apnea|41\.3/i);
  });
});

describe('the failure mail', () => {
  const failureMail = async (content) =>
    PostalMime.parse(
      await composeFailureMail({ ...envelope, content, fileName: 'Жук<b>.edf', reason: 'It has no ECG.' }),
    );

  it('names the file and the reason in its body alone', async () => {
    const mail = await failureMail('full');
    expect(mail.text).toMatch(/Жук<b>\.edf.*It has no ECG/s);
    expect(mail.html).toContain('Жук&#60;b&#62;.edf');
    expect(mail.subject).not.toMatch(/Жук|ECG/);
  });

  it('names neither as a notice', async () => {
    const mail = await failureMail('notice');
    expect(mail.text).toContain(envelope.studyId);
    expect(mail.text + mail.html).not.toMatch(/Жук|ECG/);
  });
});
