import all from './jest.config.js';

const { globalSetup: _setup, globalTeardown: _teardown, ...withoutServers } = all;

/** The tests of the folders that never meet Temporal or PostgreSQL. One that asks for a server fails here. */
export default {
  ...withoutServers,
  roots: ['shared', 'documents', 'providers', 'loader'].map((folder) => `<rootDir>/test/${folder}`),
  // These start parser processes, OCR or LibreOffice.
  testPathIgnorePatterns: ['documents/(ocr|image|old-office|zip|msg)/', 'documents/(files|formats|pdf|tables).test'],
};
