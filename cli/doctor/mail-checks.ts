// These checks cover what SES needs before it will deliver a report.
import {
  GetAccountCommand,
  GetEmailIdentityCommand,
  type GetEmailIdentityResponse,
  SESv2Client,
} from '@aws-sdk/client-sesv2';
import { nullOn } from '../../shared/cloud/connection/aws.ts';
import { failed, ok, type Target, type CheckResult, warning } from './finding.ts';
import { awsLine } from './fix-commands.ts';

export interface Identity extends GetEmailIdentityResponse {
  name: string;
}

const isAddress = ({ name }: Identity): boolean => name.includes('@');
const isVerified = (identity: Identity): boolean => identity.VerifiedForSendingStatus === true;
const domainOf = ({ stage }: Target): string => stage.sender.split('@')[1].toLowerCase();

/** Finds the identities that cover the sender, the nearest first: the address, its domain and the domains above. */
export async function findIdentities(target: Target): Promise<Identity[]> {
  const client = new SESv2Client(target.connection);
  const labels = domainOf(target).split('.');
  const identities: Identity[] = [];
  // They are asked for one by one, because SES allows few such calls a second.
  for (const name of [target.stage.sender, ...labels.slice(0, -1).map((_, index) => labels.slice(index).join('.'))]) {
    const found = await nullOn(
      ['NotFoundException'],
      client.send(new GetEmailIdentityCommand({ EmailIdentity: name })),
    );
    if (found) identities.push({ ...found, name });
  }
  return identities;
}

/** Checks that SES lets the sender send. */
export function checkIdentity(target: Target, identities: Identity[]): CheckResult {
  const verified = identities.find(isVerified);
  if (verified) return ok(`${verified.name} is verified.`);
  const domain = identities.find((identity) => !isAddress(identity));
  if (!domain) return failed(`SES has no verified identity for ${target.stage.sender}.`, createLine(target));
  return failed(`${domain.name} is not verified yet. SES verifies it by its DKIM records: see the next check.`);
}

/** Checks that reports are signed for the sender's domain, without which they fail DMARC. */
export function checkDkim(target: Target, identities: Identity[]): CheckResult {
  if (identities.length === 0) return failed('There are no DKIM keys until the identity is made.');
  const domains = identities.filter((identity) => !isAddress(identity));
  const domain = domains.find(isVerified) ?? domains.at(0);
  if (!domain)
    return failed(`SES has no DKIM keys for ${domainOf(target)}, as that is no identity.`, createLine(target));
  if (domain.DkimAttributes?.Status !== 'SUCCESS') return awaitedRecords(target, domain);
  // An address that is verified by itself can turn off the signing that it inherits.
  const unsigned = [...identities.filter(isAddress).filter(isVerified), domain].find(
    ({ DkimAttributes }) => DkimAttributes?.Status === 'SUCCESS' && !DkimAttributes.SigningEnabled,
  );
  if (!unsigned) return ok(`Mail is signed for ${domain.name}.`);
  return failed(
    `Signing is turned off for ${unsigned.name}.`,
    awsLine(target, 'sesv2 put-email-identity-dkim-attributes --signing-enabled --email-identity', unsigned.name),
  );
}

/** Checks that SES sends at all, and to anyone. */
export async function checkSending(target: Target): Promise<CheckResult> {
  const account = await new SESv2Client(target.connection).send(new GetAccountCommand());
  const { SendingEnabled, ProductionAccessEnabled, EnforcementStatus, SendQuota, Details } = account;
  if (EnforcementStatus === 'SHUTDOWN') return failed("AWS has paused the account's mail. Answer its support case.");
  if (!SendingEnabled) {
    return failed('Sending is turned off.', awsLine(target, 'sesv2 put-account-sending-attributes --sending-enabled'));
  }
  if (!ProductionAccessEnabled) return inSandbox(target, Details?.ReviewDetails?.Status);
  if (EnforcementStatus === 'PROBATION')
    return warning("AWS is reviewing the account's mail. Answer its support case.");
  const { Max24HourSend: most = -1, SentLast24Hours: sent = 0 } = SendQuota ?? {};
  // SES gives -1 for a quota without a limit.
  if (most < 0 || sent < most) return ok('The account is out of the sandbox.');
  return failed(
    `The day's quota of ${most} mails is used up.`,
    awsLine(
      target,
      'service-quotas request-service-quota-increase --service-code ses --quota-code L-804C8AE8 --desired-value',
      String(2 * most),
    ),
  );
}

function inSandbox(target: Target, review?: string): CheckResult {
  const problem = 'The account is in the sandbox, where a report to an unverified address fails as mail-unsent.';
  if (review === 'PENDING') return failed(`${problem} AWS is reviewing your request to leave it.`);
  if (review === 'DENIED') return failed(`${problem} AWS denied your request to leave it: answer its support case.`);
  const request = 'sesv2 put-account-details --production-access-enabled --mail-type TRANSACTIONAL --website-url';
  const advice = "Once the sender is verified, ask AWS to review it, with your organisation's own site as the URL.";
  return failed(`${problem} ${advice}`, awsLine(target, request, `https://${domainOf(target)}`));
}

function awaitedRecords(target: Target, { name, DkimAttributes: dkim = {} }: Identity): CheckResult {
  const { Status = 'NOT_STARTED', Tokens = [], SigningHostedZone = 'dkim.amazonses.com' } = dkim;
  if (dkim.SigningAttributesOrigin === 'EXTERNAL') {
    return failed(`DKIM is ${Status}: SES has not found your own key at ${Tokens[0]}._domainkey.${name}.`);
  }
  if (Status === 'FAILED' || Status === 'NOT_STARTED') {
    const start =
      'sesv2 put-email-identity-dkim-signing-attributes --signing-attributes-origin AWS_SES --email-identity';
    return failed(
      `DKIM is ${Status}, so SES is not looking for its records. Start it, and run this again to see them.`,
      awsLine(target, start, name),
    );
  }
  return failed(
    `DKIM is ${Status}. Publish these records in DNS; SES looks for them for 72 hours.`,
    ...Tokens.map((token) => `${token}._domainkey.${name}. CNAME ${token}.${SigningHostedZone}.`),
  );
}

function createLine(target: Target): string {
  return awsLine(target, 'sesv2 create-email-identity --email-identity', domainOf(target));
}
