import { Socket } from 'node:net';

/** Whatever address a mutation makes, this process reaches only these ports of its own on loopback. */
export function confineSockets(ports: number[], onAttempt: () => void = () => {}): void {
  const { connect } = Socket.prototype;
  Socket.prototype.connect = function (...args) {
    const { host, port } = Object(args.flat()[0]);
    if (host === '127.0.0.1' && ports.includes(Number(port))) return connect.apply(this, args);
    onAttempt();
    throw new Error('The fuzzer allows no such connection');
  };
}
