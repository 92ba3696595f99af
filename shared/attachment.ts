/** What has no text to read, and goes to the model as a file. */
export interface Attachment {
  /** For messages, such as `scan.pdf, pages 2 and 5`. */
  name: string;
  mediaType: 'application/pdf' | 'image/png' | 'image/jpeg' | 'image/gif' | 'image/webp';
  base64: string;
  /** The pages that it holds; 1 for an image. */
  pages: number;
  /** The place in the text where it belongs. */
  offset: number;
}
