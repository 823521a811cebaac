import { ROLES } from '../../../shared/cloud/access/grant.ts';
import { type Member, Members } from '../../../shared/cloud/access/members.ts';

/** Invites a person and a program of each role for each provider, in the pool that this process's variables lead to. */
export async function inviteDemonstrationAccounts(
  poolId: string,
  providers: readonly string[],
): Promise<(Member & { secret?: string })[]> {
  const members = new Members({}, poolId);
  const accounts = [];
  for (const provider of providers) {
    for (const role of ROLES.toReversed()) {
      accounts.push(
        await members.invitePerson(`${role}@${provider}.example`, { provider, role, name: `Demonstration ${role}` }),
      );
      accounts.push(await members.inviteProgram({ provider, role, name: `Demonstration ${role} program` }));
    }
  }
  return accounts;
}
