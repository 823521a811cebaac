import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { sizeText } from '../format.ts';
import { Problem, UserText } from '../parts/basics.tsx';

/** Gathers the files of one study, dropped or chosen, in the order of their names. */
export function FilePicker({ files, onChange }: { files: File[]; onChange(files: File[]): void }): VNode {
  const [isOver, setOver] = useState(false);
  const [problem, setProblem] = useState<string>();
  const add = (added: File[]): void => {
    const clash = added.find((file) =>
      files.some(
        ({ name, size, lastModified }) =>
          name === file.name && (size !== file.size || lastModified !== file.lastModified),
      ),
    );
    setProblem(clash && `Another file is already called ${clash.name}. Rename one of them, or send them as a zip.`);
    const fresh = added.filter((file) => !files.some(({ name }) => name === file.name));
    onChange([...files, ...fresh].sort((one, other) => one.name.localeCompare(other.name)));
  };
  const drop = ({ dataTransfer }: DragEvent): void => {
    setOver(false);
    const hasFolder = [...(dataTransfer?.items ?? [])].some((item) => item.webkitGetAsEntry()?.isDirectory);
    if (hasFolder) setProblem('That is a folder. Drop the files that are in it, or a zip of it.');
    else add([...(dataTransfer?.files ?? [])]);
  };
  const choose = (input: HTMLInputElement): void => {
    add([...(input.files ?? [])]);
    input.value = '';
  };
  return (
    <>
      <label
        class={`drop-zone ${isOver ? 'over' : ''}`}
        onDragOver={() => setOver(true)}
        onDragLeave={() => setOver(false)}
        onDrop={drop}
      >
        <input type="file" multiple class="unseen" onChange={({ currentTarget }) => choose(currentTarget)} />
        <strong>
          Drop a recording here, or <u>choose its files</u>
        </strong>
        <small>
          As the device wrote it: EDF, WFDB, ISHNE, a text export or a zip. Files chosen together are one patient’s
          study.
        </small>
      </label>
      {problem && <Problem reason={problem} />}
      {files.length > 0 && (
        <ul class="rows" aria-label="Chosen files">
          {files.map((file) => (
            <li key={file.name}>
              <span class="grow">
                <UserText text={file.name} />
              </span>
              <small>{sizeText(file.size)}</small>
              <button type="button" class="quiet" onClick={() => onChange(files.filter((other) => other !== file))}>
                Remove<span class="unseen"> {file.name}</span>
              </button>
            </li>
          ))}
        </ul>
      )}
    </>
  );
}
