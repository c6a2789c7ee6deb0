import { SettingsError } from '../../settings/setting.js';
import { PosternError } from '../../value/errors.js';
import { ServiceClient, type ServiceRequest } from './service-client.js';
import type { ServiceConfig } from './service-config.js';

export class ReportRefusedError extends PosternError<'report_refused'> {
  readonly status: number;

  constructor(status: number) {
    super('report_refused', `the server replied with HTTP ${status}`);
    this.status = status;
  }
}

/** Where a section sends its reports. As in OPA, one that names no service and has no other outlet takes the first. */
export function reportingClient(
  services: ReadonlyMap<string, ServiceConfig>,
  {
    section,
    service,
    hasOtherOutlet,
  }: { section: string; service: string | undefined; hasOtherOutlet: boolean },
): ServiceClient | undefined {
  const [first] = services.values();
  if (!service) return first && !hasOtherOutlet ? new ServiceClient(first) : undefined;
  const named = services.get(service);
  if (!named) throw new SettingsError(`${section}: there is no service ${JSON.stringify(service)}`);
  return new ServiceClient(named);
}

/** Posts JSON. Rejects unless the server accepts it. */
export async function postReport(client: ServiceClient, request: ServiceRequest): Promise<void> {
  const headers = { 'content-type': 'application/json', ...request.headers };
  const { status } = await client.send({ ...request, method: 'POST', headers });
  if (status < 200 || status > 299) throw new ReportRefusedError(status);
}
