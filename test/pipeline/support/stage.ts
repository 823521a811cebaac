import { LOCAL_PORTAL_STAGE } from '../../../cli/local/configuration.ts';

const [demo, practice] = LOCAL_PORTAL_STAGE.providers;

// Its id begins with the first provider's, which a careless prefix in a policy would let through.
const second = {
  id: 'demo-two',
  account: '222222222222',
  regions: demo.regions,
  recipients: ['doctor@second.example'],
  eventBusArns: [`arn:aws:events:${demo.regions[0]}:222222222222:event-bus/default`],
};

/** The local stack with another provider, and chunks so short that one night has several. */
export const TEST_STAGE = { ...LOCAL_PORTAL_STAGE, chunkSeconds: 9000, providers: [demo, second, practice] };
